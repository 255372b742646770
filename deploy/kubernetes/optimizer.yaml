apiVersion: apps/v1
kind: Deployment
metadata:
  name: optimizer
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: denox, app.kubernetes.io/component: optimizer}
  template:
    metadata:
      labels: {app.kubernetes.io/name: denox, app.kubernetes.io/component: optimizer}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      shareProcessNamespace: true  # so that orphaned processes are reaped
      terminationGracePeriodSeconds: 40
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: denox, app.kubernetes.io/component: optimizer}
      containers:
        - name: optimizer
          image: denox
          args: [serve, optimizer]
          env:
            - {name: DENOX_TLS_CERT, value: /etc/denox/tls/tls.crt}
            - {name: DENOX_TLS_KEY, value: /etc/denox/tls/tls.key}
            - {name: DENOX_TLS_CA, value: /etc/denox/tls/ca.crt}
            - {name: DENOX_TOKENS, value: /etc/denox/tokens/tokens}
            - {name: DENOX_SIMULATOR, value: "simulator.denox.svc:50051"}
            - {name: DENOX_GENERATOR, value: "generator.denox.svc:50051"}
            - {name: DENOX_JOBS, value: "2"}
            - {name: DENOX_JOB_MEMORY, value: "1100"}
            - name: DENOX_STORE
              valueFrom:
                secretKeyRef: {name: store, key: url}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: health, containerPort: 8081}
            - {name: metrics, containerPort: 9451}
          startupProbe:
            grpc: {port: 8081, service: liveness}
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            grpc: {port: 8081, service: liveness}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            grpc: {port: 8081}
            periodSeconds: 5
            timeoutSeconds: 5
          lifecycle:
            preStop:
              sleep: {seconds: 5}  # while the Service stops sending new connections
          resources:
            # (2 jobs + 2 plain calls) x 1100 MB, and the server.
            requests: {cpu: "2", memory: 5Gi}
            limits: {memory: 5Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            - {name: tls, mountPath: /etc/denox/tls, readOnly: true}
            - {name: tokens, mountPath: /etc/denox/tokens, readOnly: true}
      volumes:
        - name: tmp
          emptyDir: {sizeLimit: 2Gi}
        - name: tls
          secret: {secretName: optimizer-tls, defaultMode: 0440}
        - name: tokens
          secret: {secretName: tokens, defaultMode: 0440}
---
# For callers. Any replica answers for any job.
apiVersion: v1
kind: Service
metadata:
  name: optimizer
spec:
  selector: {app.kubernetes.io/name: denox, app.kubernetes.io/component: optimizer}
  ports:
    - {name: grpc, port: 50051}
---
# For Prometheus. An optimizer that has lost its store is not ready, but must still be scraped.
apiVersion: v1
kind: Service
metadata:
  name: optimizer-metrics
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/name: denox, app.kubernetes.io/component: optimizer}
  ports:
    - {name: metrics, port: 9451}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: optimizer
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/name: denox, app.kubernetes.io/component: optimizer}
