"""The dense search for cameras.

It casts rays from each of many places once. All headings, zooms and products at a place are then
only masks over those rays, so millions of them can compete.
"""
