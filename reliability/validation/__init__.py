"""The papers' values and the closed forms, worked out anew and held against references."""
