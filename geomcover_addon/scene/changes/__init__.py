"""Tells whether a scene has changed in a way that outdates its result.

Users' files hold fingerprints, and each is a digest of the `repr` of plain values. So the order and
the types of those values are a file format: False is not 0, and a tuple is not a list. A change to
either outdates every saved result.
"""
