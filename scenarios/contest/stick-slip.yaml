# A stage that sticks and slips.

extends: [../stick-slip.yaml, rules.yaml]
