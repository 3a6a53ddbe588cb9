"""Lists of real cameras and luminaires, and a short generic one."""
