"""Lets each mode keep its own result, candidates, products and question in one scene."""
