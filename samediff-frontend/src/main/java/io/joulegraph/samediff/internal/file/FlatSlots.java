package io.joulegraph.samediff.internal.file;

/** The slot numbers of fields in the tables of ND4J's graph schema. */
final class FlatSlots {
  static final int GRAPH_ID = 0;
  static final int GRAPH_VARIABLES = 1;
  static final int GRAPH_NODES = 2;
  static final int GRAPH_LOSSES = 6;

  static final int NODE_NAME = 1;
  static final int NODE_NUMBER = 3;
  static final int NODE_PROPERTIES = 4;
  static final int NODE_INPUTS = 6;
  static final int NODE_REALS = 8;
  static final int NODE_INTEGERS = 9;
  static final int NODE_FLAGS = 10;
  static final int NODE_AXES = 11;
  static final int NODE_OUTPUTS = 15;
  static final int NODE_OPERATOR = 16;
  static final int NODE_OUTPUT_TYPES = 17;
  static final int NODE_SCALAR = 18;

  static final int VARIABLE_ID = 0;
  static final int VARIABLE_NAME = 1;
  static final int VARIABLE_TYPE = 2;
  static final int VARIABLE_SHAPE = 3;
  static final int VARIABLE_ARRAY = 4;
  static final int VARIABLE_KIND = 6;

  static final int ARRAY_SHAPE = 0;
  static final int ARRAY_DATA = 1;
  static final int ARRAY_TYPE = 2;
  static final int ARRAY_BYTE_ORDER = 3;

  static final int PROPERTY_NAME = 0;
  static final int PROPERTY_LONGS = 2;
  static final int PROPERTY_FLAGS = 5;

  private FlatSlots() {}
}
