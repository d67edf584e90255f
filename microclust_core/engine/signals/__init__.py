"""Make one weighted graph of several signals."""

from microclust_core.engine.signals.combining import combine
