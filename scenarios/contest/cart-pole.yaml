# A cart that balances a pole under an LQR. The other laws need a drive on every joint.

extends: [../cart-pole.yaml, rules.yaml]

without: [controller.epsilon, cases.pid, cases.slotine-li, cases.sliding-mode]
