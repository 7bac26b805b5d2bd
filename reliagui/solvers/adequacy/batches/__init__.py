"""One system in many draws of its uncertain rates or its uncertain load, solved together.

These are fast paths. Each figure is defined by its namesake outside this package, and must equal that for every draw.
The last axis of an array is the draws. It has the length 1 for something that is the same in all of them.
"""
