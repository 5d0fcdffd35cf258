"""Values that no plan can beat."""
