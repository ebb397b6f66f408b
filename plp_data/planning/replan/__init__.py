"""The last stage of the import ties a new order book to the last plan."""
