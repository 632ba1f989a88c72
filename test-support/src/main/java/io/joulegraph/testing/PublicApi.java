package io.joulegraph.testing;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** The classes that users may depend on: the visible ones outside {@code internal} packages. */
public record PublicApi(List<Class<?>> classes) {
  public static PublicApi in(String... packages) {
    return new PublicApi(
        new ClassFileImporter()
                .withImportOption(new ImportOption.DoNotIncludeTests())
                .withImportOption(
                    place -> !place.contains("/internal/") && !place.contains("/testing/"))
                .importPackages(packages)
                .stream()
                .<Class<?>>map(JavaClass::reflect)
                .filter(PublicApi::isVisible)
                .toList());
  }

  /**
   * What users can rely on, for a {@link Baseline}.
   *
   * @param implemented the interfaces that users may implement
   */
  public List<String> facts(Class<?>... implemented) {
    return classes.stream()
        .flatMap(type -> ClassFacts.of(type, List.of(implemented).contains(type)).stream())
        .toList();
  }

  /** The supertypes, members and permitted subtypes that name an internal type. */
  public List<String> leaks() {
    List<String> signatures = new ArrayList<>();
    for (Class<?> type : classes) {
      Stream.of(
              Stream.<Type>ofNullable(type.getGenericSuperclass()),
              Stream.of(type.getGenericInterfaces()),
              Stream.<Type>of(type.isSealed() ? type.getPermittedSubclasses() : new Type[0]))
          .flatMap(relatives -> relatives)
          .forEach(relative -> signatures.add(type.getName() + ", " + relative.getTypeName()));
      Stream.<Executable>concat(
              Stream.of(type.getDeclaredConstructors()), Stream.of(type.getDeclaredMethods()))
          .filter(member -> isVisible(member.getModifiers()))
          .forEach(member -> signatures.add(member.toGenericString()));
      Stream.of(type.getDeclaredFields())
          .filter(field -> isVisible(field.getModifiers()))
          .map(Field::toGenericString)
          .forEach(signatures::add);
    }
    return signatures.stream().filter(each -> each.contains(".internal.")).sorted().toList();
  }

  static boolean isVisible(Class<?> type) {
    Class<?> outer = type.getEnclosingClass();
    return isVisible(type.getModifiers()) && (outer == null || isVisible(outer));
  }

  static boolean isVisible(int modifiers) {
    return Modifier.isPublic(modifiers) || Modifier.isProtected(modifiers);
  }
}
