"""What every other folder may use: arrays, errors, output files and jobs."""
