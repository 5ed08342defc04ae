lqc_phase(syntax
  SOURCES
    cursor.cpp
    cursor_errors.cpp
    cursor_recovery.cpp
    lexer/lexer.cpp
    lexer/lookahead.cpp
    lexer/strays.cpp
    lexer/strings.cpp
    load.cpp
    number.cpp
    parse_choreography.cpp
    parse_control.cpp
    parse_declarations.cpp
    parse_literals.cpp
    parse_operators.cpp
    parse_patterns.cpp
    parse_postfix.cpp
    parse_primaries.cpp
    parse_statements.cpp
    parse_types.cpp
    parser.cpp
    print.cpp
    slips.cpp
    token.cpp
  USES support)

# Most of the time to compile one of these small files goes on the tree's variants.
set_target_properties(lqc_syntax PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_source_files_properties(print.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
