"""The formats of network tools, such as Gephi and Pajek."""
