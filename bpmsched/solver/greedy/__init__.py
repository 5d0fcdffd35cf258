"""First plans: tasks are placed one by one, each as early as it fits."""
