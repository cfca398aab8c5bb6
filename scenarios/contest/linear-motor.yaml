# A linear motor with cogging and Stribeck friction.

extends: [../linear-motor.yaml, rules.yaml]
