"""Plans every model under a folder, on this machine or on a cluster."""
