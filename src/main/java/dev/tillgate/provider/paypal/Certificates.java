package dev.tillgate.provider.paypal;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.tillgate.provider.PspApi;
import dev.tillgate.provider.PspUnavailable;
import java.io.ByteArrayInputStream;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.PublicKey;
import java.security.cert.CertPathBuilder;
import java.security.cert.CertStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.security.cert.CollectionCertStoreParameters;
import java.security.cert.PKIXBuilderParameters;
import java.security.cert.TrustAnchor;
import java.security.cert.X509CertSelector;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.Arrays;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import javax.naming.InvalidNameException;
import javax.naming.ldap.LdapName;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;

/** Fetches, validates and keeps PayPal's signing certificates. The URL that names one is unsigned, so nothing in it is trusted. */
final class Certificates {
    private static final Pattern URL = Pattern.compile(
            "https://api(?:-m)?(\\.sandbox)?\\.paypal\\.com/v1/notifications/certs/[A-Za-z0-9_-]{1,128}");
    private static final String LIVE_NAME = "messageverificationcerts.paypal.com";
    private static final String SANDBOX_NAME = "messageverificationcerts.sandbox.paypal.com";

    private final Cache<String, X509Certificate> validated =
            Caffeine.newBuilder().maximumSize(64).build();
    private final Supplier<Set<TrustAnchor>> roots;

    Certificates(Supplier<Set<TrustAnchor>> roots) {
        this.roots = roots;
    }

    static Set<TrustAnchor> jdkRoots() {
        try {
            TrustManagerFactory factory = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
            factory.init((KeyStore) null);
            return Arrays.stream(((X509TrustManager) factory.getTrustManagers()[0]).getAcceptedIssuers())
                    .map(root -> new TrustAnchor(root, null))
                    .collect(Collectors.toSet());
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("the JDK's trust store can't be read", e);
        }
    }

    /**
     * Empty if the URL or the certificate is not PayPal's. A test source takes live ones too, as the simulator uses them.
     *
     * @throws PspUnavailable if the certificate can't be fetched
     */
    Optional<PublicKey> key(String url, boolean live, PspApi api, Instant at) {
        Matcher allowed = URL.matcher(url);
        if (!allowed.matches() || (live && allowed.group(1) != null)) {
            return Optional.empty();
        }
        X509Certificate leaf = validated.getIfPresent(url);
        try {
            if (leaf == null) {
                byte[] pem = api.get(url, Map.of())
                        .found()
                        .orElseThrow(() -> new PspUnavailable("PayPal did not serve its certificate"));
                leaf = validate(pem, at);
                validated.put(url, leaf);
            }
            leaf.checkValidity(Date.from(at));
            return isNamed(leaf, LIVE_NAME) || (!live && isNamed(leaf, SANDBOX_NAME))
                    ? Optional.of(leaf.getPublicKey())
                    : Optional.empty();
        } catch (GeneralSecurityException | InvalidNameException e) {
            return Optional.empty();
        }
    }

    private X509Certificate validate(byte[] pem, Instant at) throws GeneralSecurityException {
        List<Certificate> chain = parse(pem);
        X509Certificate leaf = (X509Certificate) chain.get(0);
        X509CertSelector target = new X509CertSelector();
        target.setCertificate(leaf);
        PKIXBuilderParameters parameters = new PKIXBuilderParameters(roots.get(), target);
        parameters.addCertStore(CertStore.getInstance("Collection", new CollectionCertStoreParameters(chain)));
        parameters.setDate(Date.from(at));
        parameters.setRevocationEnabled(false); // It would call out past the egress guard.
        CertPathBuilder.getInstance("PKIX").build(parameters);
        return leaf;
    }

    /** An error page in place of the certificate is no reason to refuse an event. */
    private static List<Certificate> parse(byte[] pem) {
        List<Certificate> chain;
        try {
            chain = List.copyOf(
                    CertificateFactory.getInstance("X.509").generateCertificates(new ByteArrayInputStream(pem)));
        } catch (GeneralSecurityException e) {
            chain = List.of();
        }
        if (chain.isEmpty()) {
            throw new PspUnavailable("PayPal served something other than a certificate");
        }
        return chain;
    }

    private static boolean isNamed(X509Certificate leaf, String name) throws InvalidNameException {
        return new LdapName(leaf.getSubjectX500Principal().getName())
                .getRdns().stream()
                        .anyMatch(part -> part.getType().equalsIgnoreCase("CN") && name.equals(part.getValue()));
    }
}
