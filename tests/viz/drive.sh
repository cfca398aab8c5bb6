#!/usr/bin/env bash
# drive.sh SKYSIM NAME SCALE FROM_X TO_X Y
# Opens NAME.yaml on a display of its own, drags the pointer, pauses, saves into NAME/ and quits.
set -euo pipefail
skysim=$1 name=$2 scale=$3 from=$4 to=$5 y=$6

trap 'jobs -pr | xargs -r kill' EXIT

wait_until() {
  local give_up=$((SECONDS + 120))
  until "$@"; do
    ((SECONDS < give_up)) || { echo "gave up waiting for: $*" >&2; exit 1; }
    sleep 0.05
  done
}

find_window() {
  kill -0 "$live" || exit 1
  window=$(xdotool search --onlyvisible --name "$1" 2>/dev/null)
}

Xvfb -displayfd 3 -screen 0 2600x1700x24 -nolisten tcp -noreset 3>"$name.display" 2>/dev/null &
wait_until test -s "$name.display"
DISPLAY=:$(<"$name.display")
# Keep SDL away from the user's own desktop, session bus and input method.
export DISPLAY DBUS_SESSION_BUS_ADDRESS=disabled: DBUS_SYSTEM_BUS_ADDRESS=disabled:
unset WAYLAND_DISPLAY SDL_VIDEODRIVER XMODIFIERS

"$skysim" live "$name.yaml" --scale "$scale" --out "$name" &
live=$!
wait_until find_window "^$name.yaml - skysim" # the title is set with the first picture
xdotool windowfocus --sync "$window" \
  mousemove --window "$window" "$from" "$y" mousedown 1 \
  mousemove --window "$window" $(((from + to) / 2)) "$y" \
  mousemove --window "$window" "$to" "$y" mouseup 1 \
  key space
wait_until find_window '\(paused\)'
xdotool key ctrl+s
wait_until test -e "$name/settings-1.yaml"
xdotool key ctrl+q
wait "$live"
