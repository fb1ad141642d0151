"""Massive masters from their dimension shifts alone, by way of negative dimensions."""
