#include "sim/process/layout.h"

#include "io/csv.h"

const sky_column_help sky_trace_columns[] = {
    {"t", "the time in seconds"},
    {"q1…", "the true positions"},
    {"dq1…", "the true velocities"},
    {"ref1…", "the reference"},
    {"dref1…", "its velocities"},
    {"x1…", "a general system's true state, in place of q and dq"},
    {"z1…", "its output, in place of the reference"},
    {"u1…", "the torque sent to the drive, after its limit"},
    {"d1…", "all that the model misses: M q̈ + b − u, with the controller's M and b"},
    {"mu1…", "the estimate of d; with hold compensation the law looks half a tick further"},
    {"sigma1…", "its standard deviation"},
    {"error", "‖z‖"},
    {"plant.…", "each hidden state of `plant.states`"},
    {"drive1…", "with a lag or a rate limit, the torque that the drive gives"},
    {"eta1…",
     "the bound on the error of each mu; this and the next two need a learner with bounds"},
    {"tube", "the bound on ‖z‖ now"},
    {"ultimate", "the bound on ‖z‖ in the limit"},
    {"band1…", "the half-width of the calibrated band round each mu; empty without an estimator"},
    {0},
};

/* Each of these returns the first column that it adds. */
static size_t add_column(sky_layout *layout, const char *name) {
    snprintf(layout->columns[layout->width].text, sizeof(sky_name), "%s", name);
    return layout->width++;
}

static size_t add_group(sky_layout *layout, const char *stem, size_t count, const size_t *rows) {
    for (size_t i = 0; i < count; i++)
        snprintf(layout->columns[layout->width++].text, sizeof(sky_name), "%s%zu", stem,
                 1 + (rows ? rows[i] : i));
    return layout->width - count;
}

void sky_layout_arrange(sky_layout *layout, const sky_scenario *scenario,
                        const size_t *unknown_rows) {
    const size_t joints = layout->joints, unknowns = layout->unknowns;
    add_column(layout, "t");
    layout->state = add_group(layout, joints ? "q" : "x", joints ? joints : layout->states, NULL);
    add_group(layout, "dq", joints, NULL);
    layout->reference =
        add_group(layout, joints ? "ref" : "z", joints ? joints : layout->outputs, NULL);
    add_group(layout, "dref", joints, NULL);
    layout->u = add_group(layout, "u", layout->controls, NULL);
    layout->d = add_group(layout, "d", unknowns, unknown_rows);
    layout->mu = add_group(layout, "mu", unknowns, unknown_rows);
    layout->sigma = add_group(layout, "sigma", unknowns, unknown_rows);
    layout->error = add_column(layout, "error");
    layout->hidden = scenario->plant.states.count;
    layout->inner = layout->width;
    for (size_t k = 0; k < layout->hidden; k++)
        snprintf(layout->columns[layout->width++].text, sizeof(sky_name), "plant.%s",
                 scenario->plant.states.items[k].name);
    if (scenario->actuators.lag.count || scenario->actuators.rate.count)
        layout->drives = layout->controls;
    layout->drive = add_group(layout, "drive", layout->drives, NULL);
    layout->eta = add_group(layout, "eta", unknowns, unknown_rows);
    layout->tube = add_column(layout, "tube");
    layout->ultimate = add_column(layout, "ultimate");
    layout->band = add_group(layout, "band", unknowns, unknown_rows);
}

void sky_layout_write_header(const sky_layout *layout, bool bounds, FILE *stream) {
    sky_csv csv = {.stream = stream};
    for (size_t i = 0; i < layout->width; i++)
        if (bounds || i < layout->eta || i >= layout->band)
            sky_csv_text(&csv, layout->columns[i].text);
    sky_csv_end_row(&csv);
}

void sky_layout_write_row(const sky_layout *layout, bool bounds, const double *row, FILE *stream) {
    sky_csv csv = {.stream = stream};
    sky_csv_numbers(&csv, row, bounds ? layout->band : layout->eta);
    sky_csv_numbers(&csv, row + layout->band, layout->unknowns);
    sky_csv_end_row(&csv);
}
