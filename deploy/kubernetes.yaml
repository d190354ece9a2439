# Push the image to your registry, set `image` below, and: kubectl apply -f deploy/kubernetes.yaml
# For an API key: kubectl create secret generic gridgrove --from-literal GRIDGROVE_API_KEY=...
apiVersion: apps/v1
kind: Deployment
metadata:
  name: gridgrove
spec:
  replicas: 2
  selector:
    matchLabels: {app: gridgrove}
  template:
    metadata:
      labels: {app: gridgrove}
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8000"
    spec:
      enableServiceLinks: false # they would add GRIDGROVE_* variables of their own
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 45 # over the pause below and GRIDGROVE_DRAIN_SECONDS
      containers:
        - name: gridgrove
          image: localhost/gridgrove:latest
          imagePullPolicy: IfNotPresent
          ports:
            - {name: http, containerPort: 8000}
          env:
            - {name: GRIDGROVE_REDIS_URL, value: "redis://gridgrove-redis:6379/0"}
          envFrom:
            - secretRef: {name: gridgrove, optional: true}
          startupProbe:
            httpGet: {path: /health, port: http}
            periodSeconds: 2
            failureThreshold: 30
          livenessProbe:
            httpGet: {path: /health, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /ready, port: http}
            timeoutSeconds: 5
            periodSeconds: 5
          lifecycle:
            preStop: # keep listening until the Service has stopped sending requests
              exec: {command: [sleep, "5"]}
          resources:
            requests: {cpu: "1", memory: 512Mi}
            # The child processes that read workbooks count too: see Memory in docs/deployment.md.
            limits: {memory: 4Gi}
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
            seccompProfile: {type: RuntimeDefault}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: tmp
          emptyDir: {sizeLimit: 1Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: gridgrove
spec:
  selector: {app: gridgrove}
  ports:
    - {name: http, port: 8000, targetPort: http}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: gridgrove
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: gridgrove}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: gridgrove-redis
spec:
  selector:
    matchLabels: {app: gridgrove-redis}
  template:
    metadata:
      labels: {app: gridgrove-redis}
    spec:
      automountServiceAccountToken: false
      containers:
        - name: redis
          image: redis:7-alpine
          # Only a cache: every fit returns its whole model.
          args: [redis-server, --save, "", --maxmemory, 256mb, --maxmemory-policy, allkeys-lru]
          ports:
            - {name: redis, containerPort: 6379}
          readinessProbe:
            tcpSocket: {port: redis}
          resources:
            requests: {cpu: 50m, memory: 64Mi}
            limits: {memory: 512Mi}
          securityContext:
            runAsNonRoot: true
            runAsUser: 999
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
            seccompProfile: {type: RuntimeDefault}
---
apiVersion: v1
kind: Service
metadata:
  name: gridgrove-redis
spec:
  selector: {app: gridgrove-redis}
  ports:
    - {name: redis, port: 6379, targetPort: redis}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: gridgrove-redis
spec:
  podSelector:
    matchLabels: {app: gridgrove-redis}
  ingress:
    - from:
        - podSelector:
            matchLabels: {app: gridgrove}
