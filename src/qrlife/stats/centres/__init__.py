"""Each centre's observed events beside those that its case mix predicts."""
