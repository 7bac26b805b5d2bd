"""What the editors of block diagrams and of fault trees share.

A *part* (or leaf) is a component or a basic event. A *branch* is a group or a gate. One part or branch can be drawn in
several places, and each of those is an *occurrence*.

The `place` of an occurrence or a shape is (the name of its parent, its index among the members), or None at the root of
the diagram.
"""
