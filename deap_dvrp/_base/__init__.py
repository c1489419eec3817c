"""What every layer needs: errors and checks, and files that are written atomically."""
