"""What has changed since the earlier plan: `comparing` finds it, and `telling` puts it into words."""
