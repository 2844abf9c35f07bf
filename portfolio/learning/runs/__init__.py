"""What is known of members on instances: its records, its store and its arrays."""
