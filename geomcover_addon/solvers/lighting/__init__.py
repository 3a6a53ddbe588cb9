"""Upper limits, averages, uniformity and dimming."""
