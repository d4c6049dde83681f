// One case as it should be. misjudged_errors.cpp has those that the judge must reject.

#ifdef CASE_STATIC_ASSERT
// error: a byte is not two; it never was
static_assert(sizeof(char) == 2, "a byte is not two; it never was");
#endif
