"""Pictures made by casting rays: what a camera sees, with a person in it."""
