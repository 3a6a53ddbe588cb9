"""Diffusely reflected light: photons from each lamp, gathered at nodes on the targets."""
