package io.joulegraph.cost.internal.text;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import java.util.List;
import org.junit.jupiter.api.Test;

class JsonObjectTest {
  @Test
  void onlyWhatIsPutAsLinesIsBroken() {
    JsonObject row = new JsonObject().put("name", "a\"b").put("at", List.of(1, 0.5));
    String text =
        new JsonObject()
            .put("small", new BigDecimal("1e-7"))
            .putUnless(0.0, "absent", 0.0)
            .putLines("rows", List.of(row, new JsonObject().put("on", true)))
            .putLines("none", List.of())
            .putLines("nested", new JsonObject().putLines("inner", List.of(2L)))
            .text();
    assertThat(text)
        .isEqualTo(
            """
            {
              "small": 0.0000001,
              "rows": [
                {"name": "a\\"b", "at": [1, 0.5]},
                {"on": true}
              ],
              "none": [],
              "nested": {
                "inner": [
                  2
                ]
              }
            }
            """);
  }
}
