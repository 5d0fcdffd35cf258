"""Learns from event logs, and takes over pm4py's models. Only here is pm4py loaded."""
