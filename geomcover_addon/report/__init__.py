"""Turns a plan into what people read: colours, sentences and JSON."""
