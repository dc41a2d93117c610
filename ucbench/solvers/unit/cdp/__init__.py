"""The classic dynamic program on a fixed power grid."""
