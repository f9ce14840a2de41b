package behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.source.tree.ClassTree;
import com.sun.source.tree.CompilationUnitTree;
import com.sun.source.tree.MethodTree;
import com.sun.source.tree.ModifiersTree;
import com.sun.source.tree.Tree;
import com.sun.source.tree.VariableTree;
import com.sun.source.util.JavacTask;
import com.sun.source.util.TreePathScanner;
import com.sun.source.util.Trees;
import java.io.IOException;
import java.lang.module.ModuleDescriptor;
import java.lang.module.ModuleFinder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.lang.model.element.Modifier;
import javax.tools.JavaCompiler;
import javax.tools.StandardJavaFileManager;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The exported packages are a promise, so each change to them has to be made in the stored list as well. */
@Tag("anyJdk")
class PublicApiIT {
    private static final Path STORED = Jvm.ROOT.resolve("integration/src/test/resources/public-api.txt");
    private static final List<String> SIGNATURES = new ArrayList<>();
    private static final List<String> UNDOCUMENTED = new ArrayList<>();

    @BeforeAll
    static void readSources() throws IOException {
        JavaCompiler compiler = ToolProvider.getSystemJavaCompiler();
        try (StandardJavaFileManager files = compiler.getStandardFileManager(null, null, StandardCharsets.UTF_8)) {
            JavacTask task = (JavacTask) compiler.getTask(
                    null, files, null, null, null, files.getJavaFileObjectsFromPaths(exportedSources()));
            for (CompilationUnitTree unit : task.parse()) {
                new Reader(Trees.instance(task))
                        .scan(unit, unit.getPackageName().toString());
            }
        }
    }

    private static List<Path> exportedSources() throws IOException {
        List<Path> sources = new ArrayList<>();
        for (String folder : Maven.LIBRARIES.keySet()) {
            ModuleDescriptor module = ModuleFinder.of(Maven.built(folder, ""))
                    .findAll()
                    .iterator()
                    .next()
                    .descriptor();
            for (ModuleDescriptor.Exports exported : module.exports()) {
                if (!exported.isQualified()) {
                    try (Stream<Path> files = Files.list(Jvm.ROOT.resolve(
                            Path.of(folder, "src/main/java", exported.source().replace('.', '/'))))) {
                        files.filter(Files::isRegularFile).forEach(sources::add);
                    }
                }
            }
        }
        sources.sort(null);
        return sources;
    }

    @Test
    void isWhatTheStoredListSays() throws IOException {
        if (Boolean.getBoolean("fermata.updateApi")) {
            Files.write(STORED, SIGNATURES);
        }
        List<String> stored = Files.readAllLines(STORED);

        assertThat(stored.stream().filter(line -> !SIGNATURES.contains(line)))
                .as("gone, which breaks programs")
                .isEmpty();
        assertThat(SIGNATURES.stream().filter(line -> !stored.contains(line)))
                .as("new: if that is meant, run with -Dfermata.updateApi")
                .isEmpty();
    }

    @Test
    void hasJavadocThroughout() {
        assertThat(SIGNATURES).isNotEmpty();
        assertThat(UNDOCUMENTED).isEmpty();
    }

    private static final class Reader extends TreePathScanner<Void, String> {
        private final Trees trees;

        Reader(Trees trees) {
            this.trees = trees;
        }

        @Override
        public Void visitClass(ClassTree type, String owner) {
            String name = owner + "." + type.getSimpleName();
            String above = Stream.concat(
                            Stream.ofNullable(type.getExtendsClause()), type.getImplementsClause().stream())
                    .map(each -> " : " + each)
                    .collect(Collectors.joining());
            return note(type.getModifiers(), name + angled(type.getTypeParameters()) + above)
                    ? super.visitClass(type, name)
                    : null;
        }

        @Override
        public Void visitMethod(MethodTree method, String owner) {
            String parameters = method.getParameters().stream()
                    .map(each -> each.getType().toString())
                    .collect(Collectors.joining(", "));
            note(
                    method.getModifiers(),
                    owner + "#" + method.getName() + angled(method.getTypeParameters()) + "(" + parameters + ")"
                            + (method.getReturnType() == null ? "" : " " + method.getReturnType())
                            + (method.getThrows().isEmpty() ? "" : " throws " + method.getThrows()));
            return null;
        }

        @Override
        public Void visitVariable(VariableTree field, String owner) {
            note(field.getModifiers(), owner + "#" + field.getName() + " " + field.getType());
            return null;
        }

        private static String angled(List<? extends Tree> typeParameters) {
            return typeParameters.isEmpty() ? "" : "<" + typeParameters + ">";
        }

        /** Returns whether users can see the declaration. */
        private boolean note(ModifiersTree modifiers, String signature) {
            Set<Modifier> flags = modifiers.getFlags();
            Tree.Kind owner = getCurrentPath().getParentPath().getLeaf().getKind();
            boolean visible = flags.contains(Modifier.PUBLIC)
                    || flags.contains(Modifier.PROTECTED)
                    || ((owner == Tree.Kind.INTERFACE || owner == Tree.Kind.ANNOTATION_TYPE)
                            && !flags.contains(Modifier.PRIVATE));
            boolean inherits = modifiers.getAnnotations().stream()
                    .anyMatch(each -> each.getAnnotationType().toString().equals("Override"));
            if (visible && !inherits) {
                SIGNATURES.add(
                        signature.replaceAll("@Nullable\\s*", "") + (flags.contains(Modifier.STATIC) ? " static" : ""));
                if (trees.getDocComment(getCurrentPath()) == null) {
                    UNDOCUMENTED.add(signature);
                }
            }
            return visible;
        }
    }
}
