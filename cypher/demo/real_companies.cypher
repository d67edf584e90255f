// Whether the database has companies that the demo did not make up.
RETURN EXISTS { (n:`Company`) WHERE n.fictional IS NULL } AS found
