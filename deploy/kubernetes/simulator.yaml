apiVersion: apps/v1
kind: Deployment
metadata:
  name: simulator
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: denox, app.kubernetes.io/component: simulator}
  template:
    metadata:
      labels: {app.kubernetes.io/name: denox, app.kubernetes.io/component: simulator}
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
            matchLabels: {app.kubernetes.io/name: denox, app.kubernetes.io/component: simulator}
      containers:
        - name: simulator
          image: denox
          args: [serve, simulator]
          env:
            - {name: DENOX_TLS_CERT, value: /etc/denox/tls/tls.crt}
            - {name: DENOX_TLS_KEY, value: /etc/denox/tls/tls.key}
            - {name: DENOX_TLS_CLIENT_CA, value: /etc/denox/tls/ca.crt}
            - {name: DENOX_THREADS, value: "1"}
            - {name: DENOX_MAX_CALLS, value: "8"}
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
          resources:
            requests: {cpu: "1", memory: 2Gi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            - {name: tls, mountPath: /etc/denox/tls, readOnly: true}
      volumes:
        - name: tmp
          emptyDir: {sizeLimit: 2Gi}
        - name: tls
          secret: {secretName: simulator-tls, defaultMode: 0440}
---
# Headless, so that the optimizer sees each replica and shares its calls among them.
apiVersion: v1
kind: Service
metadata:
  name: simulator
spec:
  clusterIP: None
  selector: {app.kubernetes.io/name: denox, app.kubernetes.io/component: simulator}
  ports:
    - {name: grpc, port: 50051}
    - {name: metrics, port: 9451}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: simulator
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: simulator}
  minReplicas: 2
  maxReplicas: 16
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 60}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: simulator
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {app.kubernetes.io/name: denox, app.kubernetes.io/component: simulator}
