# An underwater vehicle, whose drag couples its axes.

extends: [../underwater.yaml, rules.yaml]
