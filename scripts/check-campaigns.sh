#!/usr/bin/env bash
# Measures what is too slow for the tests: a campaign's memory and scaling, and what `tune` gains.
# usage: scripts/check-campaigns.sh [memory] [scaling] [tune]     (default: all; keep the machine idle)
set -euo pipefail
export LC_ALL=C

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
skysim=${SKYSIM:-$root/build/skysim}
paper=$root/scenarios/paper.yaml
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
missed=0

# report LABEL EXPRESSION [CONDITION]: both are jq.
report() {
  local value verdict=
  value=$(jq -n "$2")
  if (($# > 2)); then
    verdict="(wanted $3)"
    jq -en "$value $3" >/dev/null || { verdict+=" MISSED" && missed=1; }
  fi
  printf '%-56s %8.3f  %s\n' "$1" "$value" "$verdict"
}

memory() {
  "$skysim" trials "$paper" --case skygp-dense --trials 10000 --jobs 2 --quiet \
    --out "$work/memory" >/dev/null &
  local pid=$! peak=0 now
  while now=$(awk '/VmHWM/ {print $2}' "/proc/$pid/status" 2>/dev/null) && [[ $now ]]; do
    peak=$now
    sleep 0.02
  done
  wait $pid
  report "10,000 trials on two workers: resident MB" "$peak / 1024" "< 200"
}

# dense FOLDER TRIALS JOBS [LAUNCHER...]
dense() {
  "${@:4}" "$skysim" trials "$paper" --case skygp-dense --trials "$2" --jobs "$3" --quiet \
    --no-figures --force --out "$work/$1" >/dev/null
}

two_programs() {
  dense first $(($1 / 2)) 1 &
  dense second $(($1 / 2)) 1
  wait $!
}

seconds() {
  local start=$EPOCHREALTIME
  "$@"
  jq -n "$EPOCHREALTIME - $start"
}

scaling() {
  local trials=${TRIALS:-4000} one
  local mpirun=(mpirun -n 2 --allow-run-as-root --oversubscribe --bind-to none --mca plm isolated
    --mca pml ob1 --mca btl "self,vader" --mca oob_tcp_if_include lo)
  one=$(seconds dense one "$trials" 1)
  report "speed-up of two unrelated programs" "$one / $(seconds two_programs "$trials")"
  report "speed-up of two threads" "$one / $(seconds dense threads "$trials" 2)" ">= 1.8"
  [[ -f $(dirname "$skysim")/skysim-mpi.so ]] || return 0
  report "speed-up of two ranks, start-up included" \
    "$one / $(seconds dense ranks "$trials" 1 "${mpirun[@]}")" ">= 1.8"
}

tune() {
  local summary
  summary=$("$skysim" tune "$paper" --json --quiet --no-figures --out "$work/tune")
  report "tune: tracking error, after / before" \
    "$(jq '.after.tracking_rms / .before.tracking_rms' <<<"$summary")" "<= 0.5"
  report "tune: peak torque, after / before" \
    "$(jq '.after.effort_max / .before.effort_max' <<<"$summary")" "<= 1.5"
}

(($#)) || set -- memory scaling tune
for check in "$@"; do
  case $check in
  memory | scaling | tune) "$check" ;;
  *) echo "no check '$check'; choose memory, scaling or tune" >&2 && exit 2 ;;
  esac
done
exit $missed
