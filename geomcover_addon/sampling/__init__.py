"""The parametric domain: where the samples lie, what area each stands for, what it needs."""
