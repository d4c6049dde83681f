var handle = "not a function";
