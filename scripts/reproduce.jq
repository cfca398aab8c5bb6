# From the runs of scripts/reproduce, and the text of reproduce-paper.tsv in $paper, to Markdown.

def sets: ["SARCOS", "PUMA", "KIN40K", "ELECTRIC"];

def learners: {
  "LoG-GP": "log-gp,aggregation=rbcm",
  "Fast-1": "skygp-fast,aggregation=rbcm,active=1",
  "Fast-4": "skygp-fast,aggregation=rbcm,active=4",
  "Dense-1": "skygp-dense,aggregation=rbcm,active=1",
  "Dense-4": "skygp-dense,aggregation=rbcm,active=4",
  "Local GPs-1": "local-gps,active=1",
  "Local GPs-4": "local-gps,active=4",
  "ISSGP": "issgp",
  "SSGP": "ssgp",
  "Compact": "skygp-compact",
  "Exact": "exact"
};

def fixed($places):
  if . == null then "-" else
    (fabs * pow(10; $places) | round | tostring) as $digits
    | (("0" * ($places + 1 - ($digits | length)) // "") + $digits) as $padded
    | (if . < 0 then "-" else "" end) + $padded[:-$places] + "." + $padded[-$places:]
  end;

def published($table; $name; $column):
  first($paper | splits("\n") | split("\t") | select(.[0] == $table and .[1] == $name)
        | .[2 + $column] | select(. != "-") | " (\(.))") // "";

def line: "| " + join(" | ") + " |";

# One row for each learner that `cell` has something to say about. `cell` is given the learner's
# run, with `without` set to its run under the table's name as a setting.
def table($table; $title; cell):
  . as $runs
  | def run($set; $learner): first($runs[] | select(.set == $set and .learner == $learner)) // null;
  "### \($title)", "", (["learner"] + sets | line), (["---"] + (sets | map("---")) | line),
  (learners | to_entries[] | .key as $name | .value as $learner
    | [range(sets | length) as $column
       | (run(sets[$column]; $learner) | values
          | .without = run(sets[$column]; "\($learner),\($table)")
          | cell + published($table; $name; $column)) // "-"]
    | select(any(. != "-")) | [$name] + . | line),
  "";

def ablation($setting; $feature):
  table($setting; "SMSE with → without \($feature) (`\($setting)`)";
        select(.without) | "\(.smse | fixed(3)) → \(.without.smse | fixed(3))");

table("accuracy"; "SMSE / MSLL"; "\(.smse | fixed(3)) / \(.msll | fixed(2))"),
table("time"; "Mean time to predict / to update, in µs";
      "\(.predict_us | fixed(1)) / \(.update_us | fixed(1))"),
ablation("distance=euclidean"; "the kernel distance"),
ablation("dropped_centre=false"; "the dropped centre"),
ablation("adaptive_window=false"; "the adaptive window"),
ablation("decay=1"; "the decay")
