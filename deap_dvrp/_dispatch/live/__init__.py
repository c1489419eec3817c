"""What happens between two plans: requests, reports from the street, quotes and repairs."""
