package io.joulegraph.fuzz;

import ai.onnx.proto.OnnxMl.ModelProto;
import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import java.util.ArrayList;
import java.util.List;

/** Changes, drops or repeats single fields of a model, which stays a well-formed message. */
final class OnnxEdits {
  private static final List<String> OPERATORS = Seeds.operators("graph");

  /** One value of a field; {@code index} counts only if the field repeats. */
  private record Slot(Message.Builder owner, FieldDescriptor field, int index) {
    Object value() {
      return field.isRepeated() ? owner.getRepeatedField(field, index) : owner.getField(field);
    }
  }

  private OnnxEdits() {}

  static byte[] apply(ModelProto seed, Choices choices) {
    if (choices.oneIn(10)) {
      return ByteEdits.apply(seed.toByteArray(), choices);
    }
    ModelProto.Builder model = seed.toBuilder();
    for (int left = choices.edits(); left > 0; left--) {
      List<Slot> slots = new ArrayList<>();
      gather(model, slots);
      // Most faults hide behind numbers, and most fields are not numbers.
      List<Slot> numbers = slots.stream().filter(slot -> slot.value() instanceof Long).toList();
      if (!numbers.isEmpty()) {
        edit(choices.among(choices.oneIn(2) ? slots : numbers), slots, choices);
      }
    }
    return model.buildPartial().toByteArray();
  }

  private static void gather(Message.Builder owner, List<Slot> slots) {
    for (FieldDescriptor field : owner.getAllFields().keySet()) {
      for (int i = 0; i < (field.isRepeated() ? owner.getRepeatedFieldCount(field) : 1); i++) {
        slots.add(new Slot(owner, field, i));
        if (field.getJavaType() == FieldDescriptor.JavaType.MESSAGE) {
          gather(
              field.isRepeated()
                  ? owner.getRepeatedFieldBuilder(field, i)
                  : owner.getFieldBuilder(field),
              slots);
        }
      }
    }
  }

  private static void edit(Slot slot, List<Slot> all, Choices choices) {
    Message.Builder owner = slot.owner();
    FieldDescriptor field = slot.field();
    int kind = choices.below(8);
    if (!field.isRepeated()) {
      if (kind == 0) {
        owner.clearField(field);
      } else {
        owner.setField(field, other(slot, all, choices));
      }
    } else if (kind == 0) {
      List<?> items = new ArrayList<>((List<?>) owner.getField(field));
      items.remove(slot.index());
      owner.setField(field, items);
    } else if (kind == 1) {
      owner.addRepeatedField(field, slot.value());
    } else {
      owner.setRepeatedField(field, slot.index(), other(slot, all, choices));
    }
  }

  private static Object other(Slot slot, List<Slot> all, Choices choices) {
    Object old = slot.value();
    if (old instanceof Long) {
      return choices.integer();
    } else if (old instanceof Integer) {
      return choices.below(28) - 1;
    } else if (old instanceof Float) {
      return (float) choices.real();
    } else if (old instanceof ByteString text) {
      return ByteString.copyFrom(ByteEdits.apply(text.toByteArray(), choices));
    } else if (slot.field().getName().equals("op_type")) {
      return choices.among(OPERATORS);
    } else if (old instanceof String text && choices.oneIn(4)) {
      return choices.among(List.of("", TextEdits.apply("a" + text, choices), "../a"));
    }
    return choices
        .among(all.stream().filter(each -> each.field() == slot.field()).toList())
        .value();
  }
}
