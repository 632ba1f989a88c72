package io.joulegraph.testing;

import static java.util.stream.Collectors.joining;

import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * All that a user's source or class file can rely on in one class, as the facts of a {@link
 * Baseline}. An inherited member counts like a declared one, so a member may move to a supertype.
 */
final class ClassFacts {
  private final Class<?> type;
  private final List<Type> supertypes;
  private final List<String> facts = new ArrayList<>();

  private ClassFacts(Class<?> type) {
    this.type = type;
    this.supertypes = supertypes(type).distinct().toList();
  }

  /** An interface is {@code implemented} if users may write classes that implement it. */
  static List<String> of(Class<?> type, boolean implemented) {
    ClassFacts described = new ClassFacts(type);
    described.addDeclaration();
    described.addMembers();
    if (described.isExtensible(implemented)) {
      described.addDutiesOfSubtypes();
    }
    return described.facts;
  }

  private void addDeclaration() {
    add((type.isInterface() ? "interface" : "class") + variables(type.getTypeParameters()));
    supertypes.stream()
        .filter(each -> each != Object.class && PublicApi.isVisible(raw(each)))
        .forEach(each -> add("is a " + each.getTypeName()));
    if (type.isRecord()) {
      // A record pattern names every component in order, so even a new one is a break.
      add(
          "record("
              + list(
                  type.getRecordComponents(),
                  each -> each.getGenericType().getTypeName() + " " + each.getName())
              + ")");
    }
  }

  private void addMembers() {
    for (Constructor<?> constructor : visible(type.getDeclaredConstructors())) {
      addCall(constructor, "new" + parameters(constructor));
    }
    for (Method method : methods()) {
      if (!isOfJdk(method)) {
        addCall(method, signature(method));
      }
    }
    for (Field field : fields()) {
      String declaration = field.getGenericType().getTypeName() + " " + field.getName();
      addMember(field, declaration);
      if (!Modifier.isFinal(field.getModifiers())) {
        addMember(field, declaration + " is assignable");
      }
    }
  }

  private void addCall(Executable call, String signature) {
    addMember(call, signature);
    if (call.isVarArgs()) {
      addMember(call, signature + " takes varargs");
    }
  }

  /** Subclasses see protected and public members alike, so widening one loses no fact. */
  private void addMember(Member member, String declaration) {
    String text = (Modifier.isStatic(member.getModifiers()) ? "static " : "") + declaration;
    boolean ofAbstractClass =
        member instanceof Constructor && Modifier.isAbstract(type.getModifiers());
    if (Modifier.isPublic(member.getModifiers()) && !ofAbstractClass) {
      add(text);
    }
    if (!type.isInterface() && isExtensible(false)) {
      add("for subclasses " + text);
    }
  }

  private boolean isExtensible(boolean implemented) {
    return !type.isSealed()
        && !Modifier.isFinal(type.getModifiers())
        && (type.isInterface() ? implemented : !visible(type.getDeclaredConstructors()).isEmpty());
  }

  private void addDutiesOfSubtypes() {
    String subtype = "a subtype";
    add(subtype);
    List<String> abstracts = new ArrayList<>();
    for (Method method : methods()) {
      if (Modifier.isAbstract(method.getModifiers())) {
        abstracts.add(signature(method));
        add(Baseline.requirement(subtype, signature(method)));
      } else if (Modifier.isFinal(method.getModifiers()) && !isJdk(method.getDeclaringClass())) {
        add(Baseline.requirement(subtype, "no override of " + signature(method)));
      }
    }
    if (type.isInterface() && abstracts.size() == 1) {
      add("a lambda is " + abstracts.get(0));
    }
  }

  private List<Field> fields() {
    return hierarchy()
        .filter(each -> !isJdk(each))
        .flatMap(each -> visible(each.getDeclaredFields()).stream())
        .toList();
  }

  /** One for each descriptor, which is how a class file names a method. */
  private List<Method> methods() {
    Map<List<?>, Method> found = new LinkedHashMap<>();
    Stream.concat(
            Stream.of(type.getMethods()),
            hierarchy()
                .flatMap(each -> Stream.of(each.getDeclaredMethods()))
                .filter(each -> Modifier.isProtected(each.getModifiers())))
        .forEach(method -> found.putIfAbsent(descriptor(method), method));
    return List.copyOf(found.values());
  }

  /** Such a method is there as long as the supertype is, overridden or not. */
  private boolean isOfJdk(Method method) {
    return isJdk(method.getDeclaringClass())
        || Stream.concat(Stream.of(Object.class), hierarchy())
            .filter(ClassFacts::isJdk)
            .flatMap(each -> Stream.of(each.getMethods()))
            .anyMatch(each -> descriptor(each).equals(descriptor(method)));
  }

  private static boolean isJdk(Class<?> type) {
    return type.getName().startsWith("java.");
  }

  private static List<?> descriptor(Method method) {
    return List.of(method.getName(), List.of(method.getParameterTypes()), method.getReturnType());
  }

  private static String signature(Method method) {
    return method.getGenericReturnType().getTypeName()
        + " "
        + method.getName()
        + parameters(method);
  }

  /** With the checked exceptions, since a caller's catch fails to compile on one more or fewer. */
  private static String parameters(Executable call) {
    String checked =
        Stream.of(call.getExceptionTypes())
            .filter(each -> !RuntimeException.class.isAssignableFrom(each))
            .filter(each -> !Error.class.isAssignableFrom(each))
            .map(Class::getName)
            .sorted()
            .collect(joining(", "));
    return variables(call.getTypeParameters())
        + "("
        + list(call.getGenericParameterTypes(), Type::getTypeName)
        + (checked.isEmpty() ? ")" : ") throws " + checked);
  }

  private static String variables(TypeVariable<?>[] variables) {
    return variables.length == 0
        ? ""
        : "<"
            + list(
                variables,
                each -> each.getName() + " extends " + list(each.getBounds(), Type::getTypeName))
            + ">";
  }

  private Stream<Class<?>> hierarchy() {
    return Stream.concat(Stream.of(type), supertypes.stream().map(ClassFacts::raw));
  }

  private static Stream<Type> supertypes(Class<?> type) {
    return Stream.concat(
            Stream.ofNullable(type.getGenericSuperclass()), Stream.of(type.getGenericInterfaces()))
        .flatMap(parent -> Stream.concat(Stream.of(parent), inherited(raw(parent))));
  }

  /** The JDK's own hierarchy differs between its versions. */
  private static Stream<Type> inherited(Class<?> parent) {
    return isJdk(parent) ? Stream.empty() : supertypes(parent);
  }

  private static Class<?> raw(Type type) {
    return (Class<?>) (type instanceof ParameterizedType generic ? generic.getRawType() : type);
  }

  private static <M extends Member> List<M> visible(M[] members) {
    return Stream.of(members).filter(each -> PublicApi.isVisible(each.getModifiers())).toList();
  }

  private static <T> String list(T[] items, Function<T, String> text) {
    return Arrays.stream(items).map(text).collect(joining(", "));
  }

  private void add(String fact) {
    facts.add((type.getName() + ": " + fact).replaceAll("io\\.joulegraph\\.|java\\.lang\\.", ""));
  }
}
