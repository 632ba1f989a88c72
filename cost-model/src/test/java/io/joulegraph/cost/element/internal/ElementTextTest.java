package io.joulegraph.cost.element.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.RowReduction;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ElementTextTest {
  @Test
  void aHandWrittenProductImpliesItsBytes() {
    assertThat(ElementText.parse(" GEMM  BF16 M = 2 n=3 k=5"))
        .isEqualTo(new MatrixProduct(1, 2, 3, 5, Precision.BF16, 2 * 5 * 2, 5 * 3 * 2, 2 * 3 * 2));
    assertThat(ElementText.parse("reduce fp32 rows=3 length=5"))
        .isEqualTo(new RowReduction(RowReduction.Kind.REDUCE, 3, 5, 3 * 5 * 4, 3 * 4));
  }

  @Test
  void everyKindKeepsItsText() {
    List<String> texts =
        List.of(
            "gemm bf16 m=128 n=4096 k=1024",
            "gemm fp8 batch=2 m=1 n=2 k=3 left_bytes=7 right_bytes=8 output_bytes=9",
            "conv tf32 batch=8 in_channels=64 out_channels=128 groups=2 positions=784 window=9 input_bytes=6422528",
            "attention bf16 batch=4 heads=32 kv_heads=8 query_len=1 kv_len=512 head_dim=128 value_head_dim=64 causal=true kv_dtype=fp8",
            "streaming values=10 bytes_read=0 bytes_written=20 operations=0 access=scattered",
            "softmax rows=4 length=8 bytes_read=64 bytes_written=64",
            "all_reduce ranks=8 bytes=1024 link=between_nodes",
            "send bytes=5");
    List<Element> elements = texts.stream().map(ElementText::parse).toList();

    assertThat(ElementText.formatEach(elements)).isEqualTo(texts);
    // The compiler cannot see that a new kind has no name to be parsed by.
    assertThat(elements)
        .<Class<?>>map(Element::getClass)
        .containsOnly(Element.class.getPermittedSubclasses());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "gem bf16 m=1 n=1 k=1|Did you mean 'gemm'?",
        "gemm m=1 n=1 k=1|needs a number format",
        "gemm bf16 m=1|also needs n=N k=N",
        "gemm bf16 m=1 n=1 k=1 bacth=2|Did you mean 'batch'?",
        "gemm bf16 m=1.000 n=1 k=1|m must be a whole number",
        "gemm bf16 m=0 n=1 k=1|at least 1",
        "gemm bf16 m=3000000 n=3000000 k=3000000|too large"
      })
  void slipsAreExplained(String text, String message) {
    assertThatThrownBy(() -> ElementText.parse(text))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message);
  }
}
