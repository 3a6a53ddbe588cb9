"""The stages in order: scene, snapshot, samples, coverage matrix, solution, scene."""
