/* The card above the plots: the scores of this trial, and of all trials. */
#include "viz/live/ui/parts.h"

#include <math.h>

static const double HEAD = 22, TILES = 42, REQUIREMENT = 22;
enum { MOST_REQUIREMENTS = 8 }; /* more would leave the plots no room */

static void draw_this_trial(viz_app *app, viz_rect rest) {
    const viz_session *session = app->session;
    const double changed = session->status.changed_at, now = viz_history_end(session->run.history);
    /* Until the scoring begins, which can take minutes, the latest second stands in. */
    const bool scoring = now >= viz_scored_from(session);
    const double from = scoring ? viz_scored_from(session) : fmax(now - 1, changed);
    const double rms = viz_rms_error(session->run.history, from, now);
    const double overshoot = viz_metric(app, SKY_OVERSHOOT),
                 settling = viz_metric(app, SKY_SETTLING_TIME);
    viz_hint(
        &app->ui, rest,
        "The RMS of ‖z‖ leaves out `score_from` seconds after the start and after each change; "
        "until then it is that of the last second. "
        "Overshoot is how far the position error swings back past zero, against its peak. "
        "Settling time is when it came within 2% of its peak for good; a dash until then.");
    viz_heading(&app->ui, viz_cut_top(&rest, HEAD, 0), "This trial",
                changed > 0 ? viz_format("since the change at %.1f s", changed).text : NULL);
    const double width = rest.w;
    viz_tile(&app->ui, viz_cut_left(&rest, 0.42 * width, 0),
             !scoring   ? "RMS, last second"
             : from > 0 ? viz_format("RMS from %s s", viz_number(from, 4).text).text
                        : "RMS error",
             viz_number(viz_session_failed(session) ? NAN : rms, 3).text, NULL);
    viz_tile(&app->ui, viz_cut_left(&rest, 0.32 * width, 0), "overshoot",
             viz_format(isfinite(overshoot) ? "%.1f" : "–", 100 * overshoot).text,
             isfinite(overshoot) ? "%" : NULL);
    viz_tile(&app->ui, rest, "settling", viz_number(settling, 3).text,
             isfinite(settling) ? "s" : NULL);
}

static void draw_all_trials(viz_app *app, viz_rect rest) {
    const viz_session *session = app->session;
    const viz_summary *now = &session->trials, *before = &session->trials_before;
    viz_rect row = viz_cut_top(&rest, HEAD, 0);
    viz_switch(&app->ui, VIZ_ENSEMBLE, viz_cut_right(&row, 32, 8), "", session->ensemble_on);
    viz_label progress = viz_format("%zu done", now->finished);
    if (now->finished < now->trials)
        progress = viz_format("%zu of %zu", now->finished, now->trials);
    if (now->failed) progress = viz_format("%zu of %zu failed", now->failed, now->finished);
    viz_heading(&app->ui, row, "All trials", now->trials ? progress.text : NULL);
    if (!session->ensemble_on || now->failure.message[0]) {
        viz_hint(&app->ui, rest, session->ensemble_on ? now->failure.message : NULL);
        viz_write(&app->ui, rest, viz_plain(12, VIZ_GREY, VIZ_CENTRE), "%s",
                  session->ensemble_on ? now->failure.message : "Not running");
        return;
    }
    const viz_rect worst = viz_cut_right(&rest, 0.38 * rest.w, 0);
    const viz_label was = viz_format("median RMS, was %s", viz_number(before->median_rms, 3).text);
    viz_tile(&app->ui, rest, before->finished ? was.text : "median RMS",
             viz_number(now->finished ? now->median_rms : NAN, 3).text, NULL);
    if (!now->finished) return;
    viz_link(&app->ui, VIZ_WORST, 0, worst);
    viz_tile(&app->ui, worst, viz_format("▶ worst, trial %zu", now->worst.worst_trial).text,
             now->failed ? "failed" : viz_number(now->worst.worst_value, 3).text, NULL);
}

/* A share is not rounded to 0% or 100% unless it is that. */
static double percent(double share) {
    return share <= 0 || share >= 1 ? 100 * share : viz_clamp(round(100 * share), 1, 99);
}

static void draw_requirement(viz_app *app, size_t index, viz_rect row) {
    const sky_requirement *wanted = &app->session->run.scenario->requirements.items[index];
    const viz_summary *trials = &app->session->trials;
    const sky_estimate share = trials->requirements[index].share;
    if (index < trials->requirement_count) {
        viz_link(&app->ui, VIZ_WORST, 1 + index, row);
        viz_region_tip(
            &app->ui,
            "The share of trials that meet it, with its 95% interval. A click plays the worst.");
        row = viz_write(&app->ui, row,
                        viz_plain(12, share.value < 1 ? VIZ_ORANGE : VIZ_GREEN, VIZ_RIGHT),
                        "%.0f%% (%.0f–%.0f)", percent(share.value), floor(100 * share.low),
                        ceil(100 * share.high));
    } else row = viz_write(&app->ui, row, viz_plain(12, VIZ_GREY, VIZ_RIGHT), "–");
    viz_label text = viz_format("%s", wanted->metric);
    if (isfinite(wanted->min))
        text = viz_format("%s ≤ %s", viz_number(wanted->min, 4).text, text.text);
    if (isfinite(wanted->max))
        text = viz_format("%s ≤ %s", text.text, viz_number(wanted->max, 4).text);
    viz_write(&app->ui, row, viz_plain(12, VIZ_GREY, VIZ_LEFT), "%s", text.text);
}

void viz_draw_scores(viz_app *app, viz_rect *rest) {
    size_t count = app->session->ensemble_on ? app->session->run.scenario->requirements.count : 0;
    if (count > MOST_REQUIREMENTS) count = MOST_REQUIREMENTS;
    const size_t rows = (count + 1) / 2;
    const double height = 2 * VIZ_PADDING - 6 + HEAD + TILES + REQUIREMENT * (double)rows;
    viz_rect right = viz_card(&app->ui, viz_cut_top(rest, height, VIZ_GAP));
    viz_rect left = viz_cut_left(&right, round(right.w / 2) - 14, 28);
    viz_rule(&app->ui.canvas, (viz_point){right.x - 14, right.y},
             (viz_point){right.x - 14, right.y + HEAD + TILES - 2}, viz_dark.grid);
    draw_this_trial(app, viz_cut_top(&left, HEAD + TILES, 0));
    draw_all_trials(app, viz_cut_top(&right, HEAD + TILES, 0));
    for (size_t i = 0; i < count; i++)
        draw_requirement(app, i, viz_cut_top(i % 2 ? &right : &left, REQUIREMENT, 0));
}
