// Whether a source node has this key.
//   $key  the key
RETURN EXISTS { (:`Company` {`ticker`: $key}) } AS found
