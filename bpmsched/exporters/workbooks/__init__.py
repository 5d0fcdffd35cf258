"""Excel workbooks: the plan, and the resource file."""
