package io.joulegraph.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Compiles two versions of a small API. Users implement the interface {@code Hook} and no other.
 */
class BaselineTest {
  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          class A {}                              | class B {}                             | lost: Api$A: class
          final class A { private A() {} }        | interface A {}                         | lost: Api$A: class
          class A {}                              | class A { private A() {} }             | lost: Api$A: new()
          class A {}                              | abstract class A {}                    | lost: Api$A: new()
          class A {}                              | final class A {}                       | lost: Api$A: a subtype
          class A implements Cloneable {}         | class A {}                             | lost: Api$A: is a Cloneable
          class A { public int x; }               | class A { public long x; }             | lost: Api$A: int x
          class A { public int x; }               | class A { public final int x = 0; }    | lost: Api$A: int x is assignable
          class A { public void f() {} }          | class A { protected void f() {} }      | lost: Api$A: void f()
          class A { protected void f() {} }       | class A { void f() {} }                | lost: Api$A: for subclasses void f()
          class A { public void f() {} }          | class A { public static void f() {} }  | lost: Api$A: void f()
          class A { public void f() {} }          | class A { public final void f() {} }   | new: Api$A: a subtype requires no override of void f()
          enum A { X, Y }                         | enum A { X }                           | lost: Api$A: static Api$A Y
          record A(int x, int y) {}               | record A(int y, int x) {}              | lost: Api$A: record(int x, int y)
          interface A { Object f(); }             | interface A { String f(); }            | lost: Api$A: Object f()
          interface A { Class<Long> f(); }        | interface A { Class<Byte> f(); }       | lost: Api$A: Class<Long> f()
          interface A { void f(); }               | interface A { void f() throws Exception; } | lost: Api$A: void f()
          interface A { void f(int... x); }       | interface A { void f(int[] x); }       | lost: Api$A: void f(int[]) takes varargs
          interface A<T> {}                       | interface A<T extends Number> {}       | lost: Api$A: interface<T extends Object>
          interface Hook {}                       | interface Hook { void f(); }           | new: Api$Hook: a subtype requires void f()
          interface Hook {}                       | interface Hook extends Runnable {}     | new: Api$Hook: a subtype requires void run()
          interface Hook { default void f() {} }  | interface Hook { void f(); }           | new: Api$Hook: a subtype requires void f()
          interface Hook { void f(); }            | interface Hook { default void f() {} } | lost: Api$Hook: a lambda is void f()
          interface Hook {}                       | sealed interface Hook { record R() implements Hook {} } | lost: Api$Hook: a subtype
          """)
  void aBreakIsNamed(String released, String current, String expected) throws IOException {
    assertThat(breaks(released, current)).contains(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          class A {}                              | class A { public int x; public void f() {} } interface Hook { void f(); }
          final class A { private A() {} }        | abstract class A { A() {} public abstract void f(); }
          class A { A() {} }                      | final class A { A() {} }
          class A { protected void f() {} }       | class A { public void f() {} }
          class A { public void f() {} }          | class A extends B {} class B { public void f() {} }
          enum A { X }                            | enum A { W, X }
          record A(int x) {}                      | record A(int x) implements Cloneable { public A() { this(0); } }
          interface A { void f(int[] x); }        | interface A { void f(int... y) throws IllegalStateException; }
          interface A { String toString(); }      | interface A { void f(); }
          interface Hook { void f(); }            | interface Hook { void f(); default void g() {} }
          sealed interface Hook { record R() implements Hook {} } | sealed interface Hook { int x(); record R() implements Hook { public int x() { return 0; } } }
          """)
  void whatNoUserNoticesPasses(String released, String current) throws IOException {
    assertThat(breaks(released, current)).isEmpty();
  }

  private List<String> breaks(String released, String current) throws IOException {
    return new Baseline(Set.copyOf(facts(released))).breaks(facts(current));
  }

  private List<String> facts(String types) throws IOException {
    Path classes = Files.createTempDirectory(folder, "api");
    Path source =
        Files.writeString(classes.resolve("Api.java"), "public interface Api { " + types + " }");
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(null, null, null, "-proc:none", "-cp", classes.toString(), source.toString()))
        .isZero();
    try (URLClassLoader loader = new URLClassLoader(new URL[] {classes.toUri().toURL()})) {
      Class<?>[] nested = loader.loadClass("Api").getClasses();
      return new PublicApi(List.of(nested))
          .facts(
              Stream.of(nested)
                  .filter(type -> type.getSimpleName().equals("Hook"))
                  .toArray(Class<?>[]::new));
    } catch (ClassNotFoundException e) {
      throw new AssertionError(e);
    }
  }
}
