"""CSV and XLSX to rows, and back."""
