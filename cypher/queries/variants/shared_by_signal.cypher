// shared_items in a job with several signals, which Python has worked out.
//   $shared  each [signal, item]. The item is null where the signal is an edge between the two.
UNWIND $shared AS own
RETURN own[0] AS signal, own[1] AS item
