FROM eclipse-temurin:17-jdk AS build
WORKDIR /src
COPY . .
# The image always runs on an outside PostgreSQL, so the embedded one's binaries are not even fetched.
RUN --mount=type=cache,target=/root/.m2 \
    ./mvnw -B -ntp -Dquick -Dmaven.test.skip -Dmdep.skip -Dassembly.skipAssembly package

FROM eclipse-temurin:17-jre
COPY --from=build /src/bin /opt/tillgate/bin
COPY --from=build /src/target/quarkus-app /opt/tillgate/app
ENV TILLGATE_HOST=0.0.0.0 \
    TILLGATE_LOG_FORMAT=json
USER 10001:10001
EXPOSE 8080 9000
ENTRYPOINT ["/opt/tillgate/bin/tillgate"]
CMD ["serve"]
