"""Exact probabilities of Boolean structures, shared by block diagrams and fault trees.

An event is true when its component has failed. q is the probability of true, and r = 1 − q that of false.

- `structure` holds the gates, and `network` with `frontier` turns a network into one gate.
- `building` makes the binary decision diagram (BDD), helped by `preprocessing` and `variable_orders`. It uses the
  library oxidd, on the thread of `deep_stack`, and copies the result into the arrays of `node_table`.
- `decision_diagram` gives probabilities and importance, `birnbaum` importance at many times, and `minimal_sets` the
  minimal cut sets and path sets.
- `system` joins a diagram to the failure laws of its events, and so follows it over time. `hazard` gives its hazard
  rate, and `drawn_system` solves it for many draws of uncertain inputs at once.
"""
