package dev.fermata.agent.mailbox;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.nio.file.attribute.UserPrincipal;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Folders that only this process's user can enter. Anybody can make one in {@code /tmp}, so both sides check. */
public final class PrivateFolders {
    private static final Set<PosixFilePermission> OWNER_ONLY = PosixFilePermissions.fromString("rwx------");

    private static volatile @Nullable UserPrincipal user;

    private PrivateFolders() {}

    /** Makes the folder, unless it is there. Throws if the one that is there is not private. */
    public static void create(Path folder) throws IOException {
        try {
            Files.createDirectory(
                    folder,
                    isPosix(folder)
                            ? new FileAttribute<?>[] {PosixFilePermissions.asFileAttribute(OWNER_ONLY)}
                            : new FileAttribute<?>[0]);
        } catch (FileAlreadyExistsException taken) {
            if (!isPrivate(folder)) {
                throw new IOException(folder + " is not a private folder of this user's. Have it removed", taken);
            }
        }
    }

    /** Where there are no POSIX permissions, as on Windows, the temporary folder is the user's own. */
    static boolean isPrivate(Path folder) throws IOException {
        if (!isPosix(folder)) {
            return Files.isDirectory(folder, NOFOLLOW_LINKS);
        }
        PosixFileAttributes found = Files.readAttributes(folder, PosixFileAttributes.class, NOFOLLOW_LINKS);
        return found.isDirectory()
                && found.permissions().equals(OWNER_ONLY)
                && found.owner().equals(ownUser(folder));
    }

    /** {@code user.name} can be set to anything, and a container's user may have no name. A new file tells. */
    private static UserPrincipal ownUser(Path beside) throws IOException {
        UserPrincipal known = user;
        if (known == null) {
            Path file = Files.createFile(beside.resolveSibling("fermata-user-" + Long.toHexString(System.nanoTime())));
            try {
                known = Files.getOwner(file, NOFOLLOW_LINKS);
                user = known;
            } finally {
                Files.delete(file);
            }
        }
        return known;
    }

    private static boolean isPosix(Path folder) {
        return folder.getFileSystem().supportedFileAttributeViews().contains("posix");
    }

    /** Removes a folder with the files in it. */
    public static void delete(Path folder) throws IOException {
        try (DirectoryStream<Path> files = Files.newDirectoryStream(folder)) {
            for (Path file : files) {
                Files.deleteIfExists(file);
            }
        }
        Files.deleteIfExists(folder);
    }
}
