"""The Gantt chart: its rows, its time axis, and the picture made of them."""
